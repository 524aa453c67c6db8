"""Gompertz's log differences, the tests of a graduation, and its assessment."""

from actuarial.diagnostics.actual_expected import ActualVsExpected, actual_vs_expected
from actuarial.diagnostics.assessment import assess
from actuarial.diagnostics.gompertz_1825.constants import GompertzConstants
from actuarial.diagnostics.gompertz_1825.log_differences import LogDifferences, log_differences
from actuarial.diagnostics.graduation import GraduationTests, graduation_tests

__all__ = [
    "ActualVsExpected",
    "GompertzConstants",
    "GraduationTests",
    "LogDifferences",
    "actual_vs_expected",
    "assess",
    "graduation_tests",
    "log_differences",
]

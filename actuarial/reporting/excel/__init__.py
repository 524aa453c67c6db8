"""The workbook. Importing anything here loads openpyxl."""

"""One module for each kind of result. Every `View` declared here is found by `view_of`."""

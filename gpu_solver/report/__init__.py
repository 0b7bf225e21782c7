"""The HTML report and the plots. Both draw a `View`."""

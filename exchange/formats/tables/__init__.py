"""Lists and matrices, in text and in workbooks."""

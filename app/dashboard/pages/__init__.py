"""One module for each page, or for each tab of a large one."""

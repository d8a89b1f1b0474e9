"""Internal: what a project is, and every edit to one."""

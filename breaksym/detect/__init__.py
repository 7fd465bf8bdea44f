"""From a view to checked symmetries. Search may miss a symmetry; it may never invent one."""

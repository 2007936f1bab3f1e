"""Menus, the toolbar and the keys."""

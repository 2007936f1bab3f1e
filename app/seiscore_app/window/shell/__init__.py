"""What surrounds the views: docks, the start page, the status bar and the preferences."""

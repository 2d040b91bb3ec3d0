"""Terminal reports, figures and the explorer page."""

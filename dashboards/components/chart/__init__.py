"""Charts that follow gestures, on the shared canvas, and HoloViews charts for looking at."""

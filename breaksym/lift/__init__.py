"""From a formula to the view that detection and breaking work on. The formula itself is never changed."""

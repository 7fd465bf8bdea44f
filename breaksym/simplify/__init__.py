"""The view of a formula that detection and breaking work on. The formula itself is never changed."""

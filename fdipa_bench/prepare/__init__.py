"""From a problem as read to the form that a method wants, and back."""

"""The planner's four questions, a page each."""

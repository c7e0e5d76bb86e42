"""The planner's pages."""

from callbacks.pages import Section

SECTION = Section({})

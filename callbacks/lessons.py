"""The Lessons page."""

from callbacks.pages import Section

SECTION = Section({})

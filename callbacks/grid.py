"""The Your grid page."""

from callbacks.pages import Section

SECTION = Section({})

"""The Explore page, and what fills it."""

"""The lessons: what each says and shows, their pages, and the figures as files."""

"""The series for people without Python: a static site, and live pages without code."""

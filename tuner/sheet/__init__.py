"""The design sheet: what is known of one design, in words and as a page."""

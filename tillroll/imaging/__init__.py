"""Reading pages, fitting them to the head, and halftoning. Knows no printer language."""

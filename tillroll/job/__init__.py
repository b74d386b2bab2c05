"""Options; pages or text in, a stream of commands out."""

"""Each kind of file, read into grey sheets."""

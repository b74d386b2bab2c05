"""Setting a printer up, and finding out why it does not print."""

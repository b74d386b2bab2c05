"""Virtual ESC/POS printers."""

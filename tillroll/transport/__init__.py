"""A pipe to a printer: device URIs, USB, serial, Bluetooth, TCP and discovery. Knows no commands."""

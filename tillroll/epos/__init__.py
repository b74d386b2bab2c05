"""Epson's ePOS-Print: XML over HTTP, written for a printer and read from a till. No I/O."""

PATH = "/cgi-bin/epos/service.cgi"

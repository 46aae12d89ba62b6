"""Bytes to plain tables and back: encoding, separator, header, dates, numbers, safe writing."""

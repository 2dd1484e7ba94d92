"""Bytes to rows and numbers: encodings, separated text, workbooks, JSON and XML, and notation."""

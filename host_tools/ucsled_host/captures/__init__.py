"""Reads logic-analyser captures in pieces, as pin edges."""

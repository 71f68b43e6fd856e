"""Host tools for ucsled."""

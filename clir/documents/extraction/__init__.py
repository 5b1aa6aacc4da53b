"""Gets the text out of web pages, PDF, office files, books and e-mail, in a process that has limits."""

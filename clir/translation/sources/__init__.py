"""Where a query word's translations come from. Each source gives weighted terms of the documents' language."""

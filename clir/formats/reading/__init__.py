"""Does what every reader needs: finds, unpacks and decodes files, and parses the syntaxes that formats share."""

"""IBM Models 3, 4 and 5 (Brown et al., 1993): each given word draws a number of words, and then their places."""

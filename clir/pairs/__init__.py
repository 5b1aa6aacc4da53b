"""What is trained for a pair of languages: tables, transliteration and the decoder, from text, induction or mining."""

"""Opens the stores of earlier releases, where they need more than today's code.

Other packages see only today's layout. Each calls one adapter here at the place where it opens something stored:

| Module | Called by | Serves |
| --- | --- | --- |
| `facts` | `Store`, for each part | Metadata that was added later |
| `segments` | `LanguageIndex.segments` | Plain texts and tokens, and segments without spans, fields or spellings |
| `pairs` | `Models` | Pairs without phrases or spellings |
| `archive_words` | `Models` | Pairs into which an archive's words were mined |
| `file_notes` | `Catalogue` | Indexes without a catalogue |
| `rules`, `tokenise` | `rules_for`, `Analyser` | Version 1 of the languages' rules |
| `upgrading` | `clir upgrade`, `clir info` | Telling which parts are old |
"""

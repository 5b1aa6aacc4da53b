"""Finds the files of an archive that say the same thing, and keeps that with the index.

An *edition* is one file, message or record, with all its sections. A *work* is a set of editions with one content:
copies, other formats and translations. An *entry* is a document of one language's index.

    work   edition             entries
    0      en/setup.html       en: setup.html#disks, setup.html#proxy
           en/setup.docx       en: setup.docx
           de/setup.html       de: setup.html#disks    en: setup.html#proxy, which was never translated
    1      invoice-17.pdf      en: invoice-17.pdf
    2      invoice-18.pdf      en: invoice-18.pdf
"""

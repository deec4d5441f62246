"""PDFs of documents that come by the thousand.

Layout is nearly all of WeasyPrint's time, and depends only on a page's tags and on how many lines each text takes.
So WeasyPrint lays out and paints each such shape once, with marks in place of the texts, and that stencil is filled
for every document of the same shape. Where that cannot be done, WeasyPrint makes the document whole.
"""

"""Development review, after Montgomery County's Local Area Transportation Review guidelines of 2017."""

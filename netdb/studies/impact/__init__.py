"""Development review, after Montgomery County's Local Area Transportation Review guidelines of 2017.

`study` runs the folders in order: trips, scope, traffic and adequacy. `report` words the result. The other modules
here read the applicant's and the county's files.
"""

"""The made-up applicants of the bundled samples: what stands in each field."""

_COLUMNS = {
    "programme": ("Computer", "Civil", "Architecture", "Electrical"),
    "shifts": ("Morning; Day", "Day", "Evening", "Morning"),
    "hostel": ("1", "0", "0", "1"),
    "roll_number": ("204817", "031562", "118409", "276035"),
    "rank": ("152", "2047", "689", "73"),
    "paper_1": ("58.5", "41", "52", "63"),
    "paper_2": ("54", "38.5", "47", "60.5"),
    # The third applicant adds wrongly, so that the samples show a check at work.
    "score": ("112.5", "79.5", "109", "123.5"),
    "see_school": (
        "Sample Secondary School",
        "Example Public School",
        "Model Hill School",
        "Demo River School",
    ),
    "see_year": ("2080", "2079", "2080", "2081"),
    "see_gpa": ("3.85", "3.20", "3.55", "3.95"),
    "grade_12_school": (
        "Example Science College",
        "Sample City College",
        "Model Hill School",
        "Demo Lake College",
    ),
    "grade_12_year": ("2082", "2081", "2082", "2083"),
    "grade_12_gpa": ("3.72", "2.96", "3.41", "3.88"),
    "full_name": ("ASHA NAMUNA", "BIKASH UDAHARAN", "MAYA KALPANIK", "SURAJ NAMUNA"),
    "name_ne": ("आशा नमुना", "विकास उदाहरण", "माया काल्पनिक", "सुरज नमुना"),
    "gender": ("Female", "Male", "Female", "Male"),
    "born_bs": ("20640415", "20631102", "20640923", "20650208"),
    "born_ad": ("20070731", "20070214", "20080107", "20080521"),
    "phone": ("9800000123", "9800000456", "9800000789", "9800000246"),
    "email": ("asha@example.com", "bikash@example.org", "", "suraj@example.net"),
    "citizenship_number": ("00-01-82-12345", "00-02-81-54321", "00-03-82-24680", ""),
    "municipality": ("Pokhara", "Dharan", "Tansen", "Bharatpur"),
    "ward": ("17", "8", "4", "23"),
    "district": ("Kaski", "Sunsari", "Palpa", "Chitwan"),
    "province": ("Gandaki", "Koshi", "Lumbini", "Bagmati"),
    "postal_address": (
        "12 Sample Road\nnear the old bridge",
        "45 Example Street",
        "",
        "7 Demo Lane\nbehind the market",
    ),
    "declaration": ("1", "1", "1", "1"),
    "signature": ("1", "1", "1", "1"),
    "signed_on": ("14/08/2026", "17/08/2026", "20/08/2026", "23/08/2026"),
    "receipt": ("SAMPLE-0001", "SAMPLE-0002", "", "SAMPLE-0004"),
    "photo": ("1", "1", "0", "1"),
}

APPLICANTS = [dict(zip(_COLUMNS, entries, strict=True)) for entries in zip(*_COLUMNS.values(), strict=True)]

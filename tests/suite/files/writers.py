"""The bytes of files in binary formats."""

import io

import openpyxl
from scipy.io import savemat


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        page = book.create_sheet()
        for row in rows:
            page.append(row)
    return written(book.save)


def matlab(variables, **options):
    return written(lambda file: savemat(file, variables, **options))

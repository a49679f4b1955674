package pkfile

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"twostage/storage/pkfile/internal/grid"
)

func writeWorkbook(w io.Writer, sheets []Sheet) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err != nil {
		return err
	}
	taken := map[string]bool{}
	for i, sheet := range sheets {
		name := sheetName(sheet.Name, taken)
		if i == 0 {
			err = book.SetSheetName(book.GetSheetName(0), name)
		} else {
			_, err = book.NewSheet(name)
		}
		if err == nil {
			err = writeWorksheet(book, name, sheet, bold)
		}
		if err != nil {
			return fmt.Errorf("cannot write the sheet %q: %w", name, err)
		}
	}
	return book.Write(w)
}

// sheetName makes a name that Excel accepts: unique, of at most 31 UTF-16
// units, and without the signs that it reserves.
func sheetName(name string, taken map[string]bool) string {
	runes := []rune(strings.TrimSpace(strings.Map(func(r rune) rune {
		if strings.ContainsRune(`:\/?*[]'`, r) || unicode.IsControl(r) || r > 0xFFFF {
			return ' '
		}
		return r
	}, name)))
	if len(runes) == 0 {
		runes = []rune("Sheet")
	}
	for n, suffix := 2, ""; ; n++ {
		name = string(runes[:min(len(runes), excelize.MaxSheetNameLength-len(suffix))]) + suffix
		if !taken[strings.ToLower(name)] {
			taken[strings.ToLower(name)] = true
			return name
		}
		suffix = fmt.Sprintf(" (%d)", n)
	}
}

// writeWorksheet sets each number from its own digits, since excelize's
// setters of floats, and its stream writer, cut them to 15.
func writeWorksheet(book *excelize.File, name string, sheet Sheet, headingStyle int) error {
	rows := sheet.Rows
	if len(sheet.Header) > 0 {
		rows = append([][]Cell{sheet.headerCells()}, rows...)
		frozen := &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}
		if err := errors.Join(book.SetPanes(name, frozen), book.SetRowStyle(name, 1, 1, headingStyle)); err != nil {
			return err
		}
	}
	for column, width := range columnWidths(rows) {
		if err := book.SetColWidth(name, grid.ColumnName(column), grid.ColumnName(column), float64(width)); err != nil {
			return err
		}
	}
	for i, row := range rows {
		for column, cell := range row {
			var err error
			if at := grid.ColumnName(column) + strconv.Itoa(i+1); cell.isNumber {
				err = book.SetCellDefault(name, at, grid.FormatNumber(cell.number))
			} else if cell.text != "" {
				err = book.SetCellStr(name, at, fitCell(cell.text))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// fitCell visibly shortens text that is too long for a cell of Excel.
func fitCell(s string) string {
	const cut = " [cut: too long for a cell]"
	if len(s) <= excelize.TotalCellChars {
		return s
	}
	units := utf16.Encode([]rune(s))
	if len(units) <= excelize.TotalCellChars {
		return s
	}
	return string(utf16.Decode(units[:excelize.TotalCellChars-len(cut)])) + cut
}

func columnWidths(rows [][]Cell) []int {
	const narrowest, widest = 12, 60
	var widths []int
	for _, row := range rows {
		for c, cell := range row {
			if c == len(widths) {
				widths = append(widths, narrowest)
			}
			widths[c] = max(widths[c], min(utf8.RuneCountInString(cell.text)+2, widest))
		}
	}
	return widths
}

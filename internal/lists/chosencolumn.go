package lists

import (
	"errors"
	"strconv"
	"strings"
)

// CheckColumn returns an error unless text can be Reader.Column: a heading, or a
// number that counts from 1.
func CheckColumn(text string) error {
	text = strings.TrimSpace(text)
	if text == "" {
		return errors.New("the column is empty; give its heading, or its number counting from 1")
	}
	if n, err := strconv.Atoi(text); isNumber(text) && (err != nil || n < 1 || n > maxLine) {
		return errors.New(quote(text) + " is not the number of a column; the first column is 1")
	}
	return nil
}

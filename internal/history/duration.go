package history

import "fmt"

const day, week = 24 * 3600, 7 * day

// Duration words a time by its two largest units.
func Duration(seconds int64) string {
	units := []struct {
		name    string
		seconds int64
	}{{"d", day}, {"h", 3600}, {"min", 60}, {"s", 1}}
	for i, unit := range units[:3] {
		if seconds < unit.seconds {
			continue
		}
		text := fmt.Sprint(seconds/unit.seconds, " ", unit.name)
		if rest := seconds % unit.seconds / units[i+1].seconds; rest > 0 {
			text += fmt.Sprint(" ", rest, " ", units[i+1].name)
		}
		return text
	}
	return fmt.Sprint(seconds, " s")
}

package history

import "testing"

func TestParseValue(t *testing.T) {
	for text, want := range map[string]string{
		"null": "nil", "nil": "nil", "1.0": "1", "1e3": "1000", "7N": "7", "+7": "7", "0.50M": "0.5",
		"9223372036854775808": "9223372036854775808", "9007199254740993": "9007199254740993",
		`"\u00e9\ud83d\ude00"`: `"é😀"`, `\a`: `"a"`, `\newline`: `"\n"`, ":a/b": ":a/b",
		"(1, [x])": "[1 [:x]]", "#{2 1 2}": "#{1 2}", "{:b 1 :a 2}": "{:a 2 :b 1}", `{"b":1,"a":2}`: `{"a" 2 "b" 1}`,
		`#inst "2020"`: `"2020"`, "[1 #_2 3] ; why": "[1 3]", "##Inf": ":##Inf",
	} {
		if v, err := ParseValue(text); err != nil || string(v.AppendEDN(nil)) != want {
			t.Errorf("%s is %v, %v; want %s", text, v, err, want)
		}
	}
	for _, text := range []string{"", "[1", "1 2", "{:a}", `"\q"`, "]"} {
		if v, err := ParseValue(text); err == nil {
			t.Errorf("%q is taken for %v", text, v)
		}
	}
}

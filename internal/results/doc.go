// Package results stores what runs and campaigns came to, and reads it back.
package results

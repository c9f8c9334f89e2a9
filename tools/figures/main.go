// Command figures draws the figures of docs/method.md from synthetic signals. Run it from the root of the source tree.
package main

import (
	"context"
	"log"
)

func main() {
	log.SetFlags(0)
	ctx := context.Background()
	if err := drawETEA(ctx, "docs/method-etea.png"); err != nil {
		log.Fatal(err)
	}
	if err := drawEyes(ctx, "docs/method-eyes.png"); err != nil {
		log.Fatal(err)
	}
}

package main

import (
	"errors"
	"fmt"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/spf13/cobra"
)

var rotationSteps = map[int]string{
	1: "a new key is accepted beside the old one. Copy the file to every member, and then run this again",
	2: "the new key is used, and the old one is still accepted. Copy the file to every member, and then run this again",
	3: "the old key is gone. Copy the file to every member",
}

func newKey() *cobra.Command {
	c := &cobra.Command{
		Use:   "key FILE",
		Short: "Make the key with which a site's access points tune together",
		Long: `Writes a new key file, and never shows the key. --rotate changes the key in three
steps, with no stop: members read the file again every few seconds.`,
		Example: "  sudo cwtune key /etc/cwtune.key",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("key takes the name of one file, such as /etc/cwtune.key")
			}
			return nil
		},
	}
	rotate := c.Flags().Bool("rotate", false, "take the next step of changing the key in FILE")

	c.RunE = func(c *cobra.Command, args []string) error {
		if *rotate {
			step, err := peers.RotateKey(args[0])
			if err == nil {
				fmt.Fprintf(c.OutOrStdout(), "Step %d of 3: %s.\n", step, rotationSteps[step])
			}
			return err
		}
		err := peers.MakeKey(args[0])
		if err == nil {
			fmt.Fprintf(c.OutOrStdout(), "Copy %s to each access point. On each, %s,\nand set peer_address to another's address.\n",
				text.Plain(args[0]), host.Set("peer_key_file", text.Plain(args[0])))
		}
		return err
	}
	return c
}

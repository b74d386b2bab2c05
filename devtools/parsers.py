"""What the manual pages and the completion read from argparse, which has no public way to be asked."""

import argparse


def commands(parser):
    """Each command's parser, by name."""
    return next(action for action in parser._actions if isinstance(action, argparse._SubParsersAction)).choices


def arguments(parser):
    return [
        action
        for action in parser._actions
        if action.help != argparse.SUPPRESS and not isinstance(action, argparse._SubParsersAction)
    ]


def value_name(action):
    """What `--help` calls the argument's value, or "" if it takes none."""
    if action.nargs == 0:
        return ""
    return action.metavar or ("|".join(map(str, action.choices)) if action.choices else action.dest.upper())

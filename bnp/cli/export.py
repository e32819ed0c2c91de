"""`bnp export`: the model as a file for another solver."""

import argparse

from bnp.cli.flags import add_parameter_flags, add_plugin_flags, parameter_changes, solver_settings
from bnp.text.console import plain


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instance", metavar="INSTANCE", help="an instance file, or a bundled one such as district1a")
    add("-o", "--output", required=True, metavar="FILE", help="the .lp or .mps file to write")
    add("--root", action="store_true", help="write the root's LP with its cuts, in place of the MIP over all routes")
    add_parameter_flags(parser)
    add_plugin_flags(parser)


def run(args: argparse.Namespace) -> int:
    from bnp.inspection.model import root, write_mip
    from bnp.io.files import check_output
    from bnp.io.formats import locate, read
    from bnp.node.export import check_model_file

    check_model_file(args.output)
    check_output(args.output, [locate(args.instance)])
    instance, settings = read(args.instance), parameter_changes(args) | solver_settings(args)
    if args.root:
        root(instance, **settings).write(args.output)
    else:
        write_mip(instance, args.output, **settings)
    print(plain(f"wrote {args.output}"))
    return 0

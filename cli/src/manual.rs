//! The `completions` and `man` commands, which print what the command line's definition implies.

use std::io::Write;

use clap::CommandFactory;
use clap_mangen::Man;

use crate::args::Arguments;

pub fn completions(shell: clap_complete::Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "divsufsort", &mut script);
    script
}

/// One page, with a section for each command.
pub fn page() -> String {
    type Section = fn(&Man, &mut dyn Write) -> std::io::Result<()>;
    fn render(command: &clap::Command, sections: &[Section]) -> String {
        let man = Man::new(command.clone());
        let mut roff = Vec::new();
        sections.iter().for_each(|section| section(&man, &mut roff).expect("a vector takes any bytes"));
        String::from_utf8_lossy(&roff).into_owned()
    }
    let body: [Section; 3] =
        [Man::render_synopsis_section, Man::render_description_section, Man::render_options_section];
    let mut tool = Arguments::command().disable_help_subcommand(true);
    tool.build();
    let mut page = render(&tool, &[Man::render_title, Man::render_name_section]) + &render(&tool, &body);
    for command in tool.get_subcommands() {
        page += &format!(
            ".SH \"DIVSUFSORT {}\"\n{}",
            command.get_name().to_uppercase(),
            render(command, &body).replace(".SH ", ".SS ")
        );
    }
    page
}

/*
 * Each script hands callfn the line up to the cursor and offers what comes back, one candidate a line. No candidate
 * is ever evaluated: bash gets them escaped, and zsh and fish quote them themselves.
 */

export const COMPLETION_SCRIPTS = {
  bash: `# callfn completion for bash. In ~/.bashrc: source <(callfn --completion bash)
_callfn() {
  local candidate
  COMPREPLY=()
  while IFS= read -r candidate; do
    COMPREPLY+=("$candidate")
  done < <(callfn --complete bash "\${COMP_LINE:0:COMP_POINT}" "$2" 2>/dev/null)
  if [[ \${COMPREPLY[0]-} == */ ]]; then compopt -o nospace 2>/dev/null; fi
  return 0
}
complete -o default -F _callfn callfn
`,
  zsh: `#compdef callfn
# callfn completion for zsh. In ~/.zshrc, after compinit: source <(callfn --completion zsh)
_callfn() {
  local -a candidates
  candidates=(\${(f)"$(callfn --complete zsh "\${words[1,CURRENT-1]} $QIPREFIX$PREFIX" 2>/dev/null)"})
  (( $#candidates )) || { _files; return }
  compadd -S '' -- \${(M)candidates:#*/}
  compadd -- \${candidates:#*/}
}
if [[ $funcstack[1] == _callfn ]]; then _callfn "$@"; else compdef _callfn callfn; fi
`,
  fish: `# callfn completion for fish. Save it as ~/.config/fish/completions/callfn.fish
function __callfn_complete
    set -l candidates (callfn --complete fish (commandline -cp | string collect) 2>/dev/null)
    if set -q candidates[1]
        printf '%s\\n' $candidates
    else
        __fish_complete_path (commandline -ct)
    end
end
complete -c callfn -f -a '(__callfn_complete)'
`,
};

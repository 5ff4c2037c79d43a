# bash completion for lamina and laminactl. The words come from --help, so they cannot go stale.

_lamina_words() {
	local help
	help=$("$1" --help)
	if [[ $2 == -* ]]; then
		grep -o -- '--[a-z][a-z-]*' <<<"$help"
	else
		sed -n 's/^  \([a-z][a-z]*\) .*/\1/p' <<<"$help"
	fi
}

_lamina() {
	local program=$1 word=$2 choices=
	case $3 in
	--backend) choices='auto drm fbdev headless' ;;
	--rotate | rotate) choices='0 90 180 270' ;;
	--format) choices='XRGB8888 XBGR8888 RGB888 BGR888 RGB565 BGR565' ;;
	--log-level) choices='error warning info debug' ;;
	--button) choices='left middle right' ;;
	--edge) choices='left right top bottom' ;;
	screen) choices='on off blank' ;;
	-- | run)
		mapfile -t COMPREPLY < <(compgen -c -- "$word")
		return
		;;
	*) [[ $word != -* && $COMP_CWORD != 1 ]] || choices=$(_lamina_words "$program" "$word") ;;
	esac
	[[ $COMP_CWORD -lt 3 || ${COMP_WORDS[COMP_CWORD - 2]} != app ]] || choices='start stop restart reset'
	mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word" | sort -u)
}

complete -o default -F _lamina lamina laminactl

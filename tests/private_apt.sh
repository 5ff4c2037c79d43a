# Sourced by the scripts that unpack Debian's packages into $folder. apt keeps its state there, so nothing is installed.
# shellcheck shell=sh disable=SC2154

# Sets $options, from these and the arguments, and fetches the package lists.
begin_apt() {
	mkdir -p "$folder/apt/lists/partial" "$folder/apt/archives/partial"
	: >"$folder/apt/status"
	options="-o Dir::State::lists=$folder/apt/lists -o Dir::State::status=$folder/apt/status -o Dir::Cache=$folder/apt
		-o APT::Sandbox::User=$(id -un) -o Debug::NoLocking=1 $*"
	# shellcheck disable=SC2086
	apt-get -qq $options update
}

# Unpacks what has been downloaded.
end_apt() {
	for package in "$folder"/apt/archives/*.deb; do
		dpkg -x "$package" "$folder"
	done
	rm -rf "$folder/apt"
}

package dev.cinnabar.gateway.json;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.admin.Features;
import dev.cinnabar.core.admin.Lineup;
import dev.cinnabar.core.admin.MemberStatus;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

/** A root's members and the features that they share, in answers. */
public final class MemberJson {
    private MemberJson() {}

    public static byte[] all(List<MemberStatus> members) {
        return Answers.bytes(json -> {
            json.writeArrayFieldStart("members");
            for (MemberStatus member : members) {
                json.writeStartObject();
                json.writeStringField("address", Objects.toString(member.address(), null));
                json.writeStringField("state", member.state().name().toLowerCase(Locale.ROOT));
                if (member.state() != MemberStatus.State.UNREACHABLE) {
                    json.writeStringField("name", member.name());
                    json.writeNumberField("index", member.index());
                }
                if (member.problem() != null) json.writeStringField("problem", member.problem());
                json.writeEndObject();
            }
            json.writeEndArray();
        });
    }

    public static byte[] lineup(Lineup lineup) {
        return Answers.bytes(json -> {
            json.writeStringField("leader", lineup.leader().toString());
            json.writeArrayFieldStart("members");
            for (Address.Tcp member : lineup.members()) json.writeString(member.toString());
            json.writeEndArray();
            if (lineup.joining() != null)
                json.writeStringField("joining", lineup.joining().toString());
        });
    }

    public static byte[] features(List<Features.Standing> features) {
        return Answers.bytes(json -> {
            json.writeArrayFieldStart("features");
            for (Features.Standing standing : features) {
                json.writeStartObject();
                json.writeStringField("name", standing.feature().label());
                json.writeStringField("purpose", standing.feature().purpose);
                json.writeBooleanField("enabled", standing.enabled());
                json.writeArrayFieldStart("lacking");
                for (Address.Tcp member : standing.lacking()) json.writeString(member.toString());
                json.writeEndArray();
                json.writeEndObject();
            }
            json.writeEndArray();
        });
    }
}
